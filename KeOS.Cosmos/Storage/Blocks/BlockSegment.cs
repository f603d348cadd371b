namespace KeOS.Cosmos.Storage;

/// <summary>Memory for whole sectors, aligned to a sector and within one frame. It may lie above 4 GiB.</summary>
internal readonly record struct BlockSegment(Pa Address, int Length)
{
    public Span<byte> Bytes => PhysicalMemory.Bytes(Address, Length);
}
