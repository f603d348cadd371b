using KeOS.Cosmos.Library;
using static KeOS.Cosmos.Runtime.OpenSslPlugs;

namespace KeOS.Cosmos.Runtime;

/// <summary>OpenSSL's HMAC and PBKDF2.</summary>
internal static unsafe class HmacPlugs
{
    [Plug("CryptoNative_HmacCreate")]
    private static nint Create(byte* key, int length, DigestKind kind) =>
        NativeHandle.For(new Hmac(kind, new ReadOnlySpan<byte>(key, length)));

    [Plug("CryptoNative_HmacCopy")]
    private static nint Copy(nint hmac) => NativeHandle.For(From(hmac).Copy());

    [Plug("CryptoNative_HmacDestroy")]
    private static void Destroy(nint hmac) => NativeHandle.Free(hmac);

    [Plug("CryptoNative_HmacReset")]
    private static int Reset(nint hmac)
    {
        From(hmac).Reset();
        return Success;
    }

    [Plug("CryptoNative_HmacUpdate")]
    private static int Append(nint hmac, byte* data, int length)
    {
        From(hmac).Append(new ReadOnlySpan<byte>(data, length));
        return Success;
    }

    [Plug("CryptoNative_HmacFinal")]
    private static int Finish(nint hmac, byte* code, int* size) => Write(From(hmac), code, size);

    [Plug("CryptoNative_HmacCurrent")]
    private static int Peek(nint hmac, byte* code, int* size) => Write(From(hmac).Copy(), code, size);

    [Plug("CryptoNative_HmacOneShot")]
    private static int Sign(DigestKind kind, byte* key, int keyLength, byte* data, int length, byte* code, int* size)
    {
        var hmac = new Hmac(kind, new ReadOnlySpan<byte>(key, keyLength));
        hmac.Append(new ReadOnlySpan<byte>(data, length));
        return Write(hmac, code, size);
    }

    [Plug("CryptoNative_Pbkdf2")]
    private static int DeriveKey(
        byte* password, int length, byte* salt, int saltLength, int iterations, DigestKind kind, byte* key, int size)
    {
        new Hmac(kind, new ReadOnlySpan<byte>(password, length))
            .DeriveKey(new ReadOnlySpan<byte>(salt, saltLength), iterations, new Span<byte>(key, size));
        return Success;
    }

    private static Hmac From(nint handle) => NativeHandle.Target<Hmac>(handle);

    private static int Write(Hmac hmac, byte* code, int* size)
    {
        hmac.Finish(new Span<byte>(code, *size = hmac.Size));
        return Success;
    }
}
