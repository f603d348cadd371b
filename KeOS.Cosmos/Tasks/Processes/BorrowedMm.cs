using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tasks;

/// <summary>See <see cref="CurrentTask.BorrowMm"/>.</summary>
public readonly ref struct BorrowedMm
{
    private readonly MmWithUser _count;
    private readonly TranslationRoot? _before;

    internal BorrowedMm(MmStruct mm)
    {
        _count = mm.Share();
        _before = ThreadBase.Current.AddressSpace;
        mm.Activate();
    }

    /// <summary>Leaves the address space, and drops its count.</summary>
    public void Dispose()
    {
        Machine.Mmu.Activate(_before);
        _count.Dispose();
    }
}
