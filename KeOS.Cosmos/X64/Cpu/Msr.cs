namespace KeOS.Cosmos.X64;

/// <summary>Model-specific registers.</summary>
internal enum Msr : uint
{
    ApicBase = 0x1B,
    PageAttributes = 0x277,
    FirstX2Apic = 0x800,
    SyscallSelectors = 0xC000_0081,
    SyscallEntry = 0xC000_0082,
    SyscallFlagMask = 0xC000_0084,
    FsBase = 0xC000_0100,
    GsBase = 0xC000_0101,
    KernelGsBase = 0xC000_0102,
}
