namespace KeOS.Cosmos.Core;

/// <summary>What the CPU needs to know of an address space: its top-level table, and who resolves its faults.</summary>
internal sealed class TranslationRoot(Pa topLevelTable)
{
    /// <summary>One bit for each CPU that has the table loaded. Kept by the <see cref="Mmu"/>.</summary>
    public ulong LoadedOn;

    public Pa TopLevelTable => topLevelTable;

    /// <summary>Asked when the kernel faults while it copies to or from this address space.</summary>
    public IPageFaultHandler? FaultHandler { get; set; }
}
