using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>The three hashes by which ext3 orders an indexed directory. The lowest bit is always clear.</summary>
internal static class NameHash
{
    private const uint EndOfDirectory = 0xFFFFFFFE;

    private static ReadOnlySpan<uint> Md4Start => [0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476];

    public static uint Of(ReadOnlySpan<byte> name, HashVersion version, in Superblock superblock)
    {
        // Whether bytes over 127 count as negative depends on the machine that made the disk.
        bool isSigned = (superblock.Flags & Superblock.FlagUnsignedHash) == 0;
        ReadOnlySpan<uint> seed = MemoryMarshal.Cast<byte, uint>(superblock.HashSeed[..]);
        if ((seed[0] | seed[1] | seed[2] | seed[3]) == 0)
            seed = Md4Start;
        uint hash = ~1u & version switch
        {
            HashVersion.HalfMd4 => HalfMd4(name, isSigned, seed),
            HashVersion.Tea => Tea(name, isSigned, seed),
            _ => Legacy(name, isSigned),
        };
        return hash == EndOfDirectory ? hash - 2 : hash;
    }

    private static uint Legacy(ReadOnlySpan<byte> name, bool isSigned)
    {
        (uint current, uint previous) = (0x12A3FE2D, 0x37ABE8F9);
        foreach (byte next in name)
        {
            uint mixed = previous + (current ^ (Widen(next, isSigned) * 7152373));
            (current, previous) = (mixed > int.MaxValue ? mixed - int.MaxValue : mixed, current);
        }

        return current << 1;
    }

    private static uint Tea(ReadOnlySpan<byte> name, bool isSigned, ReadOnlySpan<uint> seed)
    {
        const uint Delta = 0x9E3779B9;
        (uint first, uint second) = (seed[0], seed[1]);
        for (Span<uint> key = stackalloc uint[4]; !name.IsEmpty;)
        {
            name = Pack(name, isSigned, key);
            (uint y, uint z, uint sum) = (first, second, 0);
            for (int round = 0; round < 16; round++)
            {
                sum += Delta;
                y += ((z << 4) + key[0]) ^ (z + sum) ^ ((z >> 5) + key[1]);
                z += ((y << 4) + key[2]) ^ (y + sum) ^ ((y >> 5) + key[3]);
            }

            (first, second) = (first + y, second + z);
        }

        return first;
    }

    // MD4 (RFC 1320) with eight words to a block where it has sixteen.
    private static uint HalfMd4(ReadOnlySpan<byte> name, bool isSigned, ReadOnlySpan<uint> seed)
    {
        (uint A, uint B, uint C, uint D) state = (seed[0], seed[1], seed[2], seed[3]);
        for (Span<uint> x = stackalloc uint[8]; !name.IsEmpty;)
        {
            name = Pack(name, isSigned, x);
            (uint a, uint b, uint c, uint d) = state;
            for (int i = 0; i < 8; i += 4)
            {
                a = Round1(a, b, c, d, x[i], 3);
                d = Round1(d, a, b, c, x[i + 1], 7);
                c = Round1(c, d, a, b, x[i + 2], 11);
                b = Round1(b, c, d, a, x[i + 3], 19);
            }

            for (int i = 1; i >= 0; i--)
            {
                a = Round2(a, b, c, d, x[i], 3);
                d = Round2(d, a, b, c, x[i + 2], 5);
                c = Round2(c, d, a, b, x[i + 4], 9);
                b = Round2(b, c, d, a, x[i + 6], 13);
            }

            for (int i = 3; i >= 0; i -= 2)
            {
                a = Round3(a, b, c, d, x[i], 3);
                d = Round3(d, a, b, c, x[i + 4], 9);
                c = Round3(c, d, a, b, x[i - 1], 11);
                b = Round3(b, c, d, a, x[i + 3], 15);
            }

            state = (state.A + a, state.B + b, state.C + c, state.D + d);
        }

        return state.B;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Round1(uint a, uint b, uint c, uint d, uint word, int shift) =>
        BitOperations.RotateLeft(a + ((b & c) | (~b & d)) + word, shift);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Round2(uint a, uint b, uint c, uint d, uint word, int shift) =>
        BitOperations.RotateLeft(a + ((b & c) | (b & d) | (c & d)) + word + 0x5A827999, shift);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Round3(uint a, uint b, uint c, uint d, uint word, int shift) =>
        BitOperations.RotateLeft(a + (b ^ c ^ d) + word + 0x6ED9EBA1, shift);

    /// <summary>
    /// Shifts a name's next bytes into words that start as its remaining length repeated, and returns the rest.
    /// </summary>
    private static ReadOnlySpan<byte> Pack(ReadOnlySpan<byte> name, bool isSigned, scoped Span<uint> words)
    {
        foreach (ref uint word in words)
            word = (uint)name.Length * 0x01010101;
        int count = Math.Min(name.Length, words.Length * sizeof(uint));
        for (int i = 0; i < count; i++)
            words[i / sizeof(uint)] = (words[i / sizeof(uint)] << 8) + Widen(name[i], isSigned);
        return name[count..];
    }

    private static uint Widen(byte value, bool isSigned) => isSigned ? (uint)(sbyte)value : value;
}
