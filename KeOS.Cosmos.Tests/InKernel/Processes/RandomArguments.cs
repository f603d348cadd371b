using System.Runtime.InteropServices;
using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Processes;

/// <summary>
/// Seeded arguments for system calls. Wholly random ones nearly all fail the first check, so most are of the kind that
/// the call expects, and pointers lead to paths and to words that are themselves such arguments.
/// </summary>
internal sealed class RandomArguments(int seed)
{
    /// <summary>The program's memory past its code: a page of paths, and then words.</summary>
    public const ulong MemorySize = 4 * Va.PageSize;

    private const ulong Paths = TinyElf.Base + Va.PageSize;
    private const ulong Words = Paths + Va.PageSize;
    private const int PathSlot = 16;

    private static readonly string[] s_paths =
        ["a", "b", "d", "d/a", "d/d", "/", ".", "..", "", "../a", "a/", "b/../d"];

    private static readonly ulong[] s_edges =
    [
        ulong.MaxValue, unchecked((ulong)-100), unchecked((ulong)-Va.PageSize),
        int.MaxValue, 1UL << 31, uint.MaxValue, 1UL << 32,
        long.MaxValue, 1UL << 63, Va.UserEnd.Value, Va.UserEnd.Value - 1,
        0x8000_0000_0000, 0xFFFF_8000_0000_0000, 0xFFFF_FFFF_8010_0000,
    ];

    private readonly Random _random = new(seed);

    public int Below(int bound) => _random.Next(bound);

    public ulong Next(Arg kind) => Below(8) == 0 ? Wild() : kind switch
    {
        Arg.Fd => (ulong)Below(12),
        Arg.DirFd => Below(2) == 0 ? unchecked((ulong)-100) : (ulong)Below(12),
        Arg.Path => NewPath(),
        Arg.Pointer or Arg.InBuffer or Arg.OutBuffer or Arg.Strings => Below(4) == 0 ? PageAddress() : NewWords(),
        Arg.Size or Arg.Long =>
            Below(3) == 0 ? sizeof(ulong) : Below(2) == 0 ? (ulong)Below(64) : (ulong)Below(3) * Va.PageSize,
        Arg.Hex or Arg.Octal => Flags(),
        Arg.Signal => (ulong)Below(66),
        _ => (ulong)Below(Below(2) == 0 ? 4 : 16),
    };

    private ulong Wild() => Below(4) switch
    {
        0 => (ulong)_random.NextInt64() << Below(2),
        1 => 0,
        2 => Paths + MemorySize - (ulong)Below(Va.PageSize),
        _ => s_edges[Below(s_edges.Length)],
    };

    private ulong Flags()
    {
        ulong flags = (ulong)Below(4);
        for (int count = Below(3); count > 0; count--)
            flags |= 1UL << Below(Below(2) == 0 ? 12 : 32);
        return Below(4) == 0 ? 0 : flags;
    }

    private ulong PageAddress() => Below(3) == 0 ? 0 : 0x1000_0000 + ((ulong)Below(8) * Va.PageSize);

    private ulong NewPath()
    {
        int index = Below(s_paths.Length);
        var address = new Va(Paths + (ulong)(index * PathSlot));
        UserMemory.Write(address, Encoding.ASCII.GetBytes(s_paths[index] + '\0'));
        return address.Value;
    }

    private ulong NewWords()
    {
        Span<ulong> words = stackalloc ulong[4];
        foreach (ref ulong word in words)
            word = Below(6) switch { 0 => Wild(), 1 => Words, 2 => Flags(), 3 => 0, _ => (ulong)Below(12) };
        var address = new Va(Words + (ulong)(Below(Va.PageSize / sizeof(ulong)) * sizeof(ulong)));
        UserMemory.Write(address, MemoryMarshal.AsBytes(words));
        return address.Value;
    }
}
