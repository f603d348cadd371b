using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// The CRC-32C as ext4 uses it, with no inversion at the end. The kernel may not assume the CPU's instruction for it,
/// and without that the class library takes one byte at a time, where this takes eight.
/// </summary>
internal static class Crc32C
{
    public const uint Start = uint.MaxValue;

    private const uint ReversedPolynomial = 0x82F63B78;
    private const int MostWords = Va.PageSize / sizeof(ulong);
    private const int FewWords = 16;

    // Made on first use, so that a machine with only ext3 disks does not pay for them.
    private static uint[]? s_remainders;
    private static uint[]? s_zeroFactors;

    /// <summary>For each of eight places in a word, what each value of the byte there leaves.</summary>
    private static uint[] Remainders => s_remainders ??= TabulateRemainders();

    /// <summary>What so many words of zeroes multiply a checksum by.</summary>
    private static uint[] ZeroFactors => s_zeroFactors ??= TabulateZeroFactors();

    /// <summary>Continues a checksum over at most a page of bytes.</summary>
    public static uint Add(uint crc, ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<ulong> words = MemoryMarshal.Cast<byte, ulong>(bytes);

        // Most blocks end in many zeroes, which one multiplication can stand for.
        int used = words.Length;
        while (used > 0 && words[used - 1] == 0)
            used--;
        crc = words.Length - used < FewWords
            ? AddWords(crc, words)
            : Multiply(AddWords(crc, words[..used]), ZeroFactors[words.Length - used]);

        uint[] remainders = Remainders;
        foreach (byte next in bytes[(words.Length * sizeof(ulong))..])
            crc = remainders[(byte)crc ^ next] ^ (crc >> 8);
        return crc;
    }

    /// <summary>Continues a checksum over a little-endian number.</summary>
    public static uint Add(uint crc, uint number) => Add(crc, MemoryMarshal.AsBytes(new ReadOnlySpan<uint>(in number)));

    /// <summary>The same over bytes that hold their own checksum, whose four bytes count as zeroes.</summary>
    public static uint AddAround(uint crc, ReadOnlySpan<byte> bytes, int fieldOffset) =>
        Add(Add(Add(crc, bytes[..fieldOffset]), 0u), bytes[(fieldOffset + sizeof(uint))..]);

    private static uint AddWords(uint crc, ReadOnlySpan<ulong> words)
    {
        ReadOnlySpan<uint> table = Remainders.AsSpan(0, 8 * 256);
        foreach (ulong word in words)
        {
            (uint low, uint high) = ((uint)word ^ crc, (uint)(word >> 32));
            crc = table[0x700 + (byte)low] ^ table[0x600 + (byte)(low >> 8)]
                ^ table[0x500 + (byte)(low >> 16)] ^ table[0x400 + (byte)(low >> 24)]
                ^ table[0x300 + (byte)high] ^ table[0x200 + (byte)(high >> 8)]
                ^ table[0x100 + (byte)(high >> 16)] ^ table[(byte)(high >> 24)];
        }

        return crc;
    }

    // A checksum is a polynomial whose highest bit stands for 1, and whose lowest for x to the 31st.
    private static uint TimesX(uint polynomial) => (polynomial >> 1) ^ (ReversedPolynomial & (0 - (polynomial & 1)));

    private static uint Multiply(uint left, uint right)
    {
        uint product = 0;
        for (; left != 0; left <<= 1, right = TimesX(right))
            product ^= right & (uint)((int)left >> 31);
        return product;
    }

    private static uint[] TabulateRemainders()
    {
        uint[] table = new uint[8 * 256];
        for (int index = 0; index < 256; index++)
        {
            table[index] = (uint)index;
            for (int bit = 0; bit < 8; bit++)
                table[index] = TimesX(table[index]);
        }

        for (int index = 256; index < table.Length; index++)
            table[index] = table[(byte)table[index - 256]] ^ (table[index - 256] >> 8);
        return table;
    }

    private static uint[] TabulateZeroFactors()
    {
        uint[] factors = new uint[MostWords + 1];
        factors[0] = 1u << 31;
        for (int words = 1; words < factors.Length; words++)
            factors[words] = AddWords(factors[words - 1], [0]);
        return factors;
    }
}
