namespace KeOS.Cosmos.Memory;

/// <summary>The properties of an area. The values are those of Linux's <c>VM_READ</c> and its kin.</summary>
[Flags]
public enum VmFlags : ulong
{
    /// <summary>No access, now or later.</summary>
    None = 0,
    /// <summary>Loads are allowed.</summary>
    Read = 0x1,
    /// <summary>Stores are allowed.</summary>
    Write = 0x2,
    /// <summary>Instruction fetches are allowed.</summary>
    Exec = 0x4,
    /// <summary>Stores reach the file, and everybody else who maps it.</summary>
    Shared = 0x8,
    /// <summary><see cref="Read"/> may be set later.</summary>
    MayRead = 0x10,
    /// <summary><see cref="Write"/> may be set later.</summary>
    MayWrite = 0x20,
    /// <summary><see cref="Exec"/> may be set later.</summary>
    MayExec = 0x40,
    /// <summary><see cref="Shared"/> may be set: an area without this one cannot be mapped shared.</summary>
    MayShare = 0x80,
    /// <summary>A stack: a fault just below the area extends it.</summary>
    GrowsDown = 0x100,
    /// <summary>The area maps bare frame numbers, which have no counts and cannot be discarded or pinned.</summary>
    PfnMap = 0x400,
    /// <summary>The area's pages are never evicted.</summary>
    Locked = 0x2000,
    /// <summary>Accesses may have side effects, so the kernel loads nothing here ahead of time.</summary>
    Io = 0x4000,
    /// <summary>A forked child does not get the area.</summary>
    DontCopy = 0x2_0000,
    /// <summary>The area cannot be made longer.</summary>
    DontExpand = 0x4_0000,
    /// <summary>No effect yet.</summary>
    LockOnFault = 0x8_0000,
    /// <summary>No effect yet.</summary>
    Account = 0x10_0000,
    /// <summary>No effect yet.</summary>
    NoReserve = 0x20_0000,
    /// <summary>No effect yet.</summary>
    HugeTlb = 0x40_0000,
    /// <summary>No effect yet.</summary>
    Sync = 0x80_0000,
    /// <summary>No effect yet.</summary>
    Arch1 = 0x100_0000,
    /// <summary>A forked child gets the area filled with zeroes.</summary>
    WipeOnFork = 0x200_0000,
    /// <summary>No effect yet.</summary>
    DontDump = 0x400_0000,
    /// <summary>No effect yet.</summary>
    SoftDirty = 0x800_0000,
    /// <summary>A device's area of ordinary counted pages. It is never merged or locked.</summary>
    MixedMap = 0x1000_0000,
    /// <summary>No effect yet.</summary>
    HugePage = 0x2000_0000,
    /// <summary>No effect yet.</summary>
    NoHugePage = 0x4000_0000,
    /// <summary>No effect yet.</summary>
    Mergeable = 0x8000_0000,

    /// <summary>The three kinds of access.</summary>
    Access = Read | Write | Exec,
    /// <summary>The May flags of the three kinds of access.</summary>
    MayAccess = MayRead | MayWrite | MayExec,
    /// <summary>Any of these marks a device's area, which is never merged or locked.</summary>
    Special = Io | PfnMap | MixedMap | DontExpand,
}
