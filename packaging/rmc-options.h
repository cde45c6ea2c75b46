/* With the plugin's hash in the code, every build cache sees the plugin change. */
#ifndef RMC_OPTIONS
#define RMC_OPTIONS "build=@BUILD@"
#endif
