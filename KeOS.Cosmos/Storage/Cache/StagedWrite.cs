using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Storage;

/// <summary>
/// Bytes on their way into a file, already copied to frames at the offsets that they will have in its pages. The cache
/// adopts the frames that it can use as they are, and empties their places.
/// </summary>
internal readonly ref struct StagedWrite(long offset, int length, Span<Page> pages)
{
    public long Offset { get; } = offset;

    public int Length { get; } = length;

    public Span<Page> Pages { get; } = pages;
}
