using System.Runtime;

namespace KeOS.Cosmos.Runtime;

/// <summary>The bytes of <see cref="Guid.NewGuid"/>.</summary>
internal static unsafe class RandomPlugs
{
    [RuntimeExport("SystemNative_GetCryptographicallySecureRandomBytes")]
    private static int Fill(byte* bytes, int length)
    {
        Entropy.Fill(new Span<byte>(bytes, length));
        return 0;
    }
}
