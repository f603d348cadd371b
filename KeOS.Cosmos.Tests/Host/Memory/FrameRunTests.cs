using KeOS.Cosmos.Hosted;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tests.Host.Memory;

public sealed class FrameRunTests
{
    private const int First = (int)(HostedMachine.SpareStart / Page.Size);

    [Fact]
    public void ARunIsFoundAmongFreedFramesOnceNoneIsUntouched()
    {
        var pool = new FramePool([new PhysicalRange(AddressOf(First), AddressOf(First + 16))]);
        FrameList taken = default;
        pool.Take(ref taken, 16, keep: 0);
        FrameList freed = default;
        foreach (int offset in (int[])[9, 1, 7, 2, 8, 12, 4])
            freed.Push(Frames.Table, First + offset);
        pool.Give(ref freed);

        Assert.False(pool.TryTakeRun(4, limit: First + 16, keep: 0, out _));
        Assert.False(pool.TryTakeRun(3, limit: First + 9, keep: 0, out _));
        Assert.False(pool.TryTakeRun(3, limit: First + 16, keep: 5, out _));
        Assert.True(pool.TryTakeRun(3, limit: First + 16, keep: 0, out Pa start));

        Assert.Equal(AddressOf(First + 7), start);
        FrameList rest = default;
        pool.Take(ref rest, 16, keep: 0);
        int[] left = [.. Enumerable.Range(0, rest.Count).Select(_ => rest.Pop(Frames.Table) - First).Order()];
        Assert.Equal([1, 2, 4, 12], left);
    }

    private static Pa AddressOf(int frame) => new((ulong)frame * Page.Size);
}
