namespace KeOS.Cosmos.Linux;

/// <summary>The <c>MAP_</c> flags of <c>mmap</c>.</summary>
[Flags]
internal enum MapFlags
{
    Shared = 0x1,
    Private = 0x2,

    /// <summary>Shared, with unknown flags refused instead of ignored.</summary>
    SharedValidate = 0x3,
    TypeMask = 0xF,

    Fixed = 0x10,
    Anonymous = 0x20,
    Low = 0x40,
    GrowsDown = 0x100,
    DenyWrite = 0x800,
    Executable = 0x1000,
    Locked = 0x2000,
    NoReserve = 0x4000,
    Populate = 0x8000,
    NonBlock = 0x1_0000,
    Stack = 0x2_0000,
    HugeTlb = 0x4_0000,
    FixedNoReplace = 0x10_0000,

    Known = TypeMask | Fixed | Anonymous | Low | GrowsDown | DenyWrite | Executable | Locked | NoReserve | Populate
        | NonBlock | Stack | HugeTlb | FixedNoReplace,
}
