namespace KeOS.Cosmos.Tests.Host.Processes;

public sealed class EntropyTests
{
    [Fact]
    public void TheBlockFunctionIsChaCha20s()
    {
        // ChaCha20-Poly1305 encrypts with the blocks from number 1 on, so zeroes come out as those blocks.
        byte[] key = [.. Enumerable.Range(0, 32).Select(index => (byte)index)];
        byte[] nonce = [0, 0, 0, 9, 0, 0, 0, 0x4a, 0, 0, 0, 0];
        byte[] expected = new byte[64];
        using var cipher = new System.Security.Cryptography.ChaCha20Poly1305(key);
        cipher.Encrypt(nonce, new byte[64], expected, new byte[16]);

        uint[] block = new uint[Entropy.BlockWords];
        Entropy.ComputeBlock(Words(key), [1, .. Words(nonce)], block);
        Assert.Equal(Words(expected), block);
    }

    [Fact]
    public void NoRequestOrBlockRepeatsAnother()
    {
        List<uint[]> parts = [];
        foreach (int length in (int[])[32, 32, 256, 256])
        {
            byte[] bytes = new byte[length];
            Entropy.Fill(bytes);
            parts.AddRange(Words(bytes).Chunk(4));
        }

        Assert.Equal(parts.Count, parts.Select(part => string.Join(' ', part)).Distinct().Count());
    }

    private static uint[] Words(byte[] bytes) =>
        [.. bytes.Chunk(sizeof(uint)).Select(word => BitConverter.ToUInt32(word))];
}
