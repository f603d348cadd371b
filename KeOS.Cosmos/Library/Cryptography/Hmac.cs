using System.Buffers.Binary;

namespace KeOS.Cosmos.Library;

/// <summary>
/// A keyed hash that is being computed (RFC 2104). Unlike Bouncy Castle's, it can be copied half way.
/// </summary>
internal sealed class Hmac
{
    private const byte InnerPad = 0x36;
    private const byte OuterPad = 0x5C;

    // These two have taken the padded key. They never change, so copies share them.
    private readonly Digest _innerStart;
    private readonly Digest _outerStart;
    private Digest _inner;

    public Hmac(DigestKind kind, ReadOnlySpan<byte> key)
    {
        _inner = new Digest(kind);
        Span<byte> block = new byte[_inner.BlockSize];
        if (key.Length > block.Length)
        {
            _inner.Append(key);
            _inner.Finish(block);
        }
        else
        {
            key.CopyTo(block);
        }

        _innerStart = Start(kind, block, InnerPad);
        _outerStart = Start(kind, block, OuterPad);
        block.Clear();
        Reset();
    }

    private Hmac(Hmac other) =>
        (_innerStart, _outerStart, _inner) = (other._innerStart, other._outerStart, other._inner.Copy());

    public int Size => _inner.Size;

    public Hmac Copy() => new(this);

    public void Reset() => _inner = _innerStart.Copy();

    public void Append(ReadOnlySpan<byte> data) => _inner.Append(data);

    /// <summary>Writes <see cref="Size"/> bytes, and starts afresh with the same key.</summary>
    public void Finish(Span<byte> code)
    {
        Digest outer = _outerStart.Copy();
        _inner.Finish(code);
        outer.Append(code[..Size]);
        outer.Finish(code);
        Reset();
    }

    /// <summary>PBKDF2, with this key as the password (RFC 8018, section 5.2).</summary>
    public void DeriveKey(ReadOnlySpan<byte> salt, int iterations, Span<byte> key)
    {
        Span<byte> round = stackalloc byte[Size];
        key.Clear();
        for (int number = 1; !key.IsEmpty; number++)
        {
            Span<byte> block = key[..Math.Min(Size, key.Length)];
            Append(salt);
            BinaryPrimitives.WriteInt32BigEndian(round, number);
            for (int iteration = 0; iteration < iterations; iteration++)
            {
                Append(iteration == 0 ? round[..sizeof(int)] : round);
                Finish(round);
                for (int index = 0; index < block.Length; index++)
                    block[index] ^= round[index];
            }

            key = key[block.Length..];
        }
    }

    private static Digest Start(DigestKind kind, ReadOnlySpan<byte> key, byte pad)
    {
        var digest = new Digest(kind);
        foreach (byte next in key)
            digest.Append([(byte)(next ^ pad)]);
        return digest;
    }
}
