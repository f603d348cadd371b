using KeOS.Cosmos.Library;
using static KeOS.Cosmos.Runtime.OpenSslPlugs;

namespace KeOS.Cosmos.Runtime;

/// <summary>OpenSSL's hash functions.</summary>
internal static unsafe class DigestPlugs
{
    [Plug("CryptoNative_EvpMd5")] private static DigestKind Md5() => DigestKind.Md5;
    [Plug("CryptoNative_EvpSha1")] private static DigestKind Sha1() => DigestKind.Sha1;
    [Plug("CryptoNative_EvpSha256")] private static DigestKind Sha256() => DigestKind.Sha256;
    [Plug("CryptoNative_EvpSha384")] private static DigestKind Sha384() => DigestKind.Sha384;
    [Plug("CryptoNative_EvpSha512")] private static DigestKind Sha512() => DigestKind.Sha512;
    [Plug("CryptoNative_EvpSha3_256")] private static DigestKind Sha3With256() => DigestKind.Sha3With256;
    [Plug("CryptoNative_EvpSha3_384")] private static DigestKind Sha3With384() => DigestKind.Sha3With384;
    [Plug("CryptoNative_EvpSha3_512")] private static DigestKind Sha3With512() => DigestKind.Sha3With512;
    [Plug("CryptoNative_EvpShake128")] private static DigestKind Shake128() => DigestKind.Shake128;
    [Plug("CryptoNative_EvpShake256")] private static DigestKind Shake256() => DigestKind.Shake256;

    [Plug("CryptoNative_GetMaxMdSize")]
    private static int LargestSize() => Digest.LargestSize;

    [Plug("CryptoNative_EvpMdSize")]
    private static int SizeOf(DigestKind kind) => new Digest(kind).Size;

    [Plug("CryptoNative_EvpMdCtxCreate")]
    private static nint Create(DigestKind kind) => NativeHandle.For(new Digest(kind));

    [Plug("CryptoNative_EvpMdCtxCopyEx")]
    private static nint Copy(nint digest) => NativeHandle.For(From(digest).Copy());

    [Plug("CryptoNative_EvpMdCtxDestroy")]
    private static void Destroy(nint digest) => NativeHandle.Free(digest);

    [Plug("CryptoNative_EvpDigestReset")]
    private static int Reset(nint digest, DigestKind kind)
    {
        From(digest).Reset();
        return Success;
    }

    [Plug("CryptoNative_EvpDigestUpdate")]
    private static int Append(nint digest, byte* data, int length)
    {
        From(digest).Append(new ReadOnlySpan<byte>(data, length));
        return Success;
    }

    [Plug("CryptoNative_EvpDigestFinalEx")]
    private static int Finish(nint digest, byte* hash, int* size) => Write(From(digest), hash, size);

    [Plug("CryptoNative_EvpDigestCurrent")]
    private static int Peek(nint digest, byte* hash, int* size) => Write(From(digest).Copy(), hash, size);

    [Plug("CryptoNative_EvpDigestOneShot")]
    private static int Hash(DigestKind kind, byte* data, int length, byte* hash, int* size) =>
        Write(Of(kind, data, length), hash, size);

    [Plug("CryptoNative_EvpDigestFinalXOF")]
    private static int FinishShake(nint digest, byte* output, int size) => Squeeze(From(digest), output, size);

    [Plug("CryptoNative_EvpDigestCurrentXOF")]
    private static int PeekShake(nint digest, byte* output, int size) => Squeeze(From(digest).Copy(), output, size);

    [Plug("CryptoNative_EvpDigestSqueeze")]
    private static int ReadShake(nint digest, byte* output, int size, int* isSupported) =>
        *isSupported = Squeeze(From(digest), output, size);

    [Plug("CryptoNative_EvpDigestXOFOneShot")]
    private static int Shake(DigestKind kind, byte* data, int length, byte* output, int size) =>
        Squeeze(Of(kind, data, length), output, size);

    private static Digest From(nint handle) => NativeHandle.Target<Digest>(handle);

    private static Digest Of(DigestKind kind, byte* data, int length)
    {
        var digest = new Digest(kind);
        digest.Append(new ReadOnlySpan<byte>(data, length));
        return digest;
    }

    private static int Write(Digest digest, byte* hash, int* size)
    {
        digest.Finish(new Span<byte>(hash, *size = digest.Size));
        return Success;
    }

    private static int Squeeze(Digest digest, byte* output, int size)
    {
        digest.Squeeze(new Span<byte>(output, size));
        return Success;
    }
}
