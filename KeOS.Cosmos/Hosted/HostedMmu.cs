namespace KeOS.Cosmos.Hosted;

/// <summary>An MMU with no TLB and no user mode: page tables are only data, and every user address is bad.</summary>
internal class HostedMmu : Mmu
{
    public override void ShareKernelHalf(Span<ulong> topLevelTable)
    {
    }

    public override void Activate(TranslationRoot? root) => ThreadBase.Current.AddressSpace = root;

    public override void Shootdown(TranslationRoot root, Va start, ulong pageCount)
    {
    }

    public override void Retire(TranslationRoot root)
    {
    }

    public override int CopyFromUser(Va source, Span<byte> destination) => 0;

    public override int CopyToUser(Va destination, ReadOnlySpan<byte> source) => 0;

    public override bool CompareExchangeUser(Va address, uint value, uint expected, out uint old)
    {
        old = 0;
        return false;
    }
}
