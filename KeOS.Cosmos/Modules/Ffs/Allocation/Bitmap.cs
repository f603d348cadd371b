using System.Numerics;

namespace KeOS.Cosmos.Ffs;

/// <summary>The bits of a bitmap block, where a bit also counts as set if one of two optional masks has it.</summary>
internal readonly ref struct Bitmap(Span<ulong> words, int length, ulong[]? mask = null, ulong[]? otherMask = null)
{
    private const int WordBits = 64;

    private readonly Span<ulong> _words = words;

    public static int WordsFor(int bits) => (bits + WordBits - 1) / WordBits;

    /// <summary>The first clear bit at or after a position, or the length.</summary>
    public int NextClear(int position) => Next(position, length, flip: ulong.MaxValue);

    /// <summary>How many clear bits start at a position, up to a limit.</summary>
    public int ClearRunAt(int position, int limit) =>
        Next(position, Math.Min(length, position + limit), flip: 0) - position;

    public bool AreAllSet(int position, int count) =>
        Next(position, position + count, flip: ulong.MaxValue) == position + count;

    /// <summary>Inverts a run of bits, which the caller knows to be all set or all clear.</summary>
    public void Flip(int position, int count)
    {
        while (count > 0)
        {
            int inWord = Math.Min(count, WordBits - (position % WordBits));
            _words[position / WordBits] ^= (ulong.MaxValue >> (WordBits - inWord)) << (position % WordBits);
            position += inWord;
            count -= inWord;
        }
    }

    private int Next(int position, int end, ulong flip)
    {
        while (position < end)
        {
            int index = position / WordBits;
            ulong word =
                ((_words[index] | (mask?[index] ?? 0) | (otherMask?[index] ?? 0)) ^ flip) >> (position % WordBits);
            if (word != 0)
                return Math.Min(end, position + BitOperations.TrailingZeroCount(word));
            position = (index + 1) * WordBits;
        }

        return end;
    }
}
