using System.Numerics;
using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// Random bytes from ChaCha20's block function (RFC 8439, section 2.3). Each request takes a key of its own and
/// replaces the shared one, so nothing that the kernel keeps reveals earlier output.
/// </summary>
public static class Entropy
{
    internal const int BlockWords = 16;
    internal const int KeyWords = 8;

    private const int DoubleRounds = 10;

    private static readonly RawMutex s_lock = new();
    private static readonly uint[] s_key = Seed();

    /// <summary>Fills a span with bytes that nobody can predict.</summary>
    public static void Fill(Span<byte> destination)
    {
        Span<uint> block = stackalloc uint[BlockWords];
        using (s_lock.Lock())
        {
            ComputeBlock(s_key, [0, 0, 0, 0], block);
            block[..KeyWords].CopyTo(s_key);
        }

        ReadOnlySpan<byte> ours = MemoryMarshal.AsBytes(block[KeyWords..]);
        if (destination.Length <= ours.Length)
        {
            ours[..destination.Length].CopyTo(destination);
            return;
        }

        ReadOnlySpan<uint> key = block[KeyWords..];
        Span<uint> output = stackalloc uint[BlockWords];
        for (uint counter = 0; !destination.IsEmpty; counter++)
        {
            ComputeBlock(key, [counter, 0, 0, 0], output);
            int length = Math.Min(destination.Length, BlockWords * sizeof(uint));
            MemoryMarshal.AsBytes(output)[..length].CopyTo(destination);
            destination = destination[length..];
        }
    }

    internal static void ComputeBlock(ReadOnlySpan<uint> key, ReadOnlySpan<uint> counterAndNonce, Span<uint> block)
    {
        Span<uint> start = stackalloc uint[BlockWords];
        MemoryMarshal.Cast<byte, uint>("expand 32-byte k"u8).CopyTo(start);
        key.CopyTo(start[4..]);
        counterAndNonce.CopyTo(start[(4 + KeyWords)..]);
        start.CopyTo(block);
        for (int round = 0; round < DoubleRounds; round++)
        {
            for (int column = 0; column < 4; column++)
                Mix(ref block[column], ref block[4 + column], ref block[8 + column], ref block[12 + column]);
            for (int top = 0; top < 4; top++)
            {
                Mix(ref block[top], ref block[4 + ((top + 1) & 3)], ref block[8 + ((top + 2) & 3)],
                    ref block[12 + ((top + 3) & 3)]);
            }
        }

        for (int index = 0; index < BlockWords; index++)
            block[index] += start[index];
    }

    private static void Mix(ref uint a, ref uint b, ref uint c, ref uint d)
    {
        d = BitOperations.RotateLeft(d ^ (a += b), 16);
        b = BitOperations.RotateLeft(b ^ (c += d), 12);
        d = BitOperations.RotateLeft(d ^ (a += b), 8);
        b = BitOperations.RotateLeft(b ^ (c += d), 7);
    }

    private static uint[] Seed()
    {
        uint[] key = new uint[KeyWords];
        foreach (ref ulong part in MemoryMarshal.Cast<uint, ulong>(key.AsSpan()))
            part = Machine.Processor.GatherEntropy();
        return key;
    }
}
