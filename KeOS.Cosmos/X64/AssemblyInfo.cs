using System.Runtime.CompilerServices;

// Finding the current thread takes the address of a local, which must cost no store.
[module: SkipLocalsInit]
