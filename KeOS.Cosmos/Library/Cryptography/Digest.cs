using Org.BouncyCastle.Crypto;
using Org.BouncyCastle.Crypto.Digests;
using Org.BouncyCastle.Utilities;

namespace KeOS.Cosmos.Library;

/// <summary>A hash that is being computed.</summary>
internal sealed class Digest
{
    public const int LargestSize = 64;

    private readonly IDigest _state;

    public Digest(DigestKind kind) => _state = kind switch
    {
        DigestKind.Md5 => new MD5Digest(),
        DigestKind.Sha1 => new Sha1Digest(),
        DigestKind.Sha256 => new Sha256Digest(),
        DigestKind.Sha384 => new Sha384Digest(),
        DigestKind.Sha512 => new Sha512Digest(),
        DigestKind.Sha3With256 => new Sha3Digest(256),
        DigestKind.Sha3With384 => new Sha3Digest(384),
        DigestKind.Sha3With512 => new Sha3Digest(512),
        DigestKind.Shake128 => new ShakeDigest(128),
        DigestKind.Shake256 => new ShakeDigest(256),
        _ => throw new ArgumentOutOfRangeException(nameof(kind)),
    };

    private Digest(IDigest state) => _state = state;

    public int Size => _state.GetDigestSize();

    public int BlockSize => _state.GetByteLength();

    public Digest Copy() =>
        new(_state is ShakeDigest shake ? new ShakeDigest(shake) : (IDigest)((IMemoable)_state).Copy());

    public void Reset() => _state.Reset();

    public void Append(ReadOnlySpan<byte> data) => _state.BlockUpdate(data);

    /// <summary>Writes <see cref="Size"/> bytes, and starts afresh.</summary>
    public void Finish(Span<byte> hash) => _state.DoFinal(hash);

    /// <summary>The next bytes of a SHAKE's endless output.</summary>
    public void Squeeze(Span<byte> output) => ((IXof)_state).Output(output);
}
