using System.Security.Cryptography;

namespace KeOS.Cosmos.Tests.Everyday;

internal static class CryptographyTopic
{
    public static void Run()
    {
        byte[] data = [.. Enumerable.Range(0, 1000).Select(index => (byte)(index * 7))];
        foreach (string text in "MD5 SHA1 SHA256 SHA384 SHA512 SHA3-256 SHA3-384 SHA3-512".Split(' '))
        {
            var name = new HashAlgorithmName(text);
            Show(CryptographicOperations.HashData(name, Array.Empty<byte>()));
            Show(CryptographicOperations.HashData(name, new MemoryStream(data)));
            Show(CryptographicOperations.HmacData(name, data, data));
            Show(CryptographicOperations.HmacData(name, Array.Empty<byte>(), data));
            ShowSteps(IncrementalHash.CreateHash(name), data);
            ShowSteps(IncrementalHash.CreateHMAC(name, "key"u8), data);
        }

        using (var sha = SHA256.Create())
#pragma warning disable CA1850 // The older way has plugs of its own.
            Show(sha.ComputeHash(data));
#pragma warning restore CA1850
        using (var shake = new Shake256())
        {
            shake.AppendData(data);
            Show(new[] { shake.GetCurrentHash(5), shake.GetHashAndReset(40), Shake128.HashData(data, 9) });
        }

        Show(Rfc2898DeriveBytes.Pbkdf2("password", data[..9], 50, HashAlgorithmName.SHA256, 70));
        Show(HKDF.DeriveKey(HashAlgorithmName.SHA256, data, 42, data[..5], data[..3]));
        ShowFailure(() => IncrementalHash.CreateHash(new HashAlgorithmName("none")));

        Show(RandomNumberGenerator.GetBytes(20_000).Distinct().Count());
        Show(Enumerable.Range(0, 100).Select(_ => Guid.NewGuid()).Distinct().Count());
        Show((Guid.NewGuid().Version, Guid.CreateVersion7().Version));
    }

    private static void ShowSteps(IncrementalHash hash, byte[] data)
    {
        hash.AppendData(data, 0, 333);
        using IncrementalHash copy = hash.Clone();
        Show(hash.GetCurrentHash());
        hash.AppendData(data, 333, 100);
        Show(new[] { hash.GetHashAndReset(), hash.GetHashAndReset(), copy.GetHashAndReset() });
        hash.Dispose();
    }
}
