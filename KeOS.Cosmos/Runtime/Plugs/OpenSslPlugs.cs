using System.Diagnostics;

namespace KeOS.Cosmos.Runtime;

/// <summary>What all of <c>System.Security.Cryptography</c> asks of OpenSSL, and its random bytes.</summary>
internal static unsafe class OpenSslPlugs
{
    public const int Success = 1;

    [Plug("CryptoNative_EnsureOpenSslInitialized")]
    private static int Initialize() => 0;

    [Plug("CryptoNative_GetRandomBytes")]
    private static int Fill(byte* bytes, int length)
    {
        Entropy.Fill(new Span<byte>(bytes, length));
        return Success;
    }

    // A plug that fails throws, so OpenSSL's queue of errors is always empty.
    [Plug("CryptoNative_ErrClearError")]
    [Plug("CryptoNative_ErrPeekLastError")]
    private static ulong LastError() => 0;

    [Plug("CryptoNative_ErrGetExceptionError")]
    private static ulong TakeError(int* isOutOfMemory) => (ulong)(*isOutOfMemory = 0);

    [Plug("CryptoNative_ErrErrorStringN")]
    private static void DescribeError(ulong error, byte* text, int size) => *text = 0;

    /// <summary>Told that OpenSSL has no key derivation, the class library does HKDF itself, on HMAC.</summary>
    [Plug("CryptoNative_EvpKdfFetch")]
    private static nint FindDerivation(byte* name, int* isSupported) => *isSupported = 0;

    [Plug("CryptoNative_EvpKdfFree")]
    private static void FreeDerivation(nint derivation) => throw new UnreachableException();

    [Plug("CryptoNative_HkdfExtract")]
    [Plug("CryptoNative_HkdfExpand")]
    private static int HkdfStep(
        nint kdf, byte* key, int length, byte* hash, byte* more, int count, byte* to, int size) =>
        throw new UnreachableException();

    [Plug("CryptoNative_HkdfDeriveKey")]
    private static int Hkdf(
        nint kdf, byte* key, int length, byte* hash, byte* salt, int salted, byte* info, int count,
        byte* to, int size) =>
        throw new UnreachableException();
}
