using System.Numerics;

namespace KeOS.Cosmos.Files;

/// <summary>
/// Which groups of neighbouring descriptors are known to be all taken, so that the search for a free one can skip them.
/// </summary>
internal struct FullGroups
{
    public const int GroupSize = 16;

    private const int WordBits = 64;

    private ulong[]? _words;

    /// <summary>Records that a descriptor's group is full.</summary>
    public void Add(int fd)
    {
        (int word, int bit) = Math.DivRem(fd / GroupSize, WordBits);
        if (word >= (_words?.Length ?? 0))
            Array.Resize(ref _words, (2 * word) + 1);
        _words![word] |= 1UL << bit;
    }

    public readonly void Remove(int fd)
    {
        (int word, int bit) = Math.DivRem(fd / GroupSize, WordBits);
        if (word < _words?.Length)
            _words[word] &= ~(1UL << bit);
    }

    /// <summary>The first descriptor from this one on that is in no full group.</summary>
    public readonly int Skip(int fd)
    {
        while (true)
        {
            (int word, int bit) = Math.DivRem(fd / GroupSize, WordBits);
            int full = word < _words?.Length ? BitOperations.TrailingZeroCount(~(_words[word] >> bit)) : 0;
            if (full == 0)
                return fd;
            fd = ((fd / GroupSize) + full) * GroupSize;
        }
    }
}
