using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;

namespace Gadgets;

/// <summary>Each byte read from /dev/dice is a throw, and /proc/dice counts them.</summary>
internal sealed class Dice : CharacterDevice
{
    private static long s_throws;

    [DeviceFile("dice")]
    public static CharacterDevice Make() => new Dice();

    [ProcFile("dice")]
    public static string Report() => $"{Interlocked.Read(ref s_throws)} throws\n";

    protected override Result<int> Read(long offset, Span<byte> buffer)
    {
        Random.Shared.GetItems("123456"u8, buffer);
        Interlocked.Add(ref s_throws, buffer.Length);
        return buffer.Length;
    }
}
