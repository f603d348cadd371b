using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tasks;

/// <summary>See <see cref="CurrentTask.BorrowMm"/>.</summary>
internal readonly ref struct BorrowedMm
{
    private readonly MmWithUser _count;
    private readonly TranslationRoot? _before;

    public BorrowedMm(MmStruct mm)
    {
        _count = mm.Share();
        _before = ThreadBase.Current.AddressSpace;
        mm.Activate();
    }

    public void Dispose()
    {
        Machine.Mmu.Activate(_before);
        _count.Dispose();
    }
}
