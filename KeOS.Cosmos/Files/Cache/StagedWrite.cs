using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>
/// Bytes on their way into a file, already copied to frames at the offsets that they will have in its pages. The cache
/// adopts the frames that it can use as they are, and empties their places.
/// </summary>
public readonly ref struct StagedWrite
{
    internal StagedWrite(long offset, int length, Span<Page> pages)
    {
        (Offset, Length) = (offset, length);
        Pages = pages;
    }

    /// <summary>Where in the file the bytes go.</summary>
    public long Offset { get; }

    /// <summary>How many there are.</summary>
    public int Length { get; }

    internal Span<Page> Pages { get; }
}
