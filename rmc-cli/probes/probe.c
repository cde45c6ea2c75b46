/* Links only if the plugin ran or was not asked for, since nothing defines a marker. */
#ifdef __cplusplus
#include <rmc++.h>
static rmc::atomic<int> mine, theirs;
#define STORE(place, value) (place).store(value)
#define LOAD(place) (place).load()
#else
#include <rmc.h>
static rmc_int mine, theirs;
#define STORE(place, value) rmc_store(&(place), value)
#define LOAD(place) rmc_load(&(place))
#endif

int main(void) {
    PEDGE(announce, look);
    L(announce, STORE(mine, 1));
    return L(look, LOAD(theirs));
}
