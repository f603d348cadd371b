using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.InKernel.Files;

internal static class PositionTests
{
    [KernelTest]
    public static void AReadThatStartsDuringAnotherGoesOnWhereThatOneEnds()
    {
        using ARef<Vnode> node = AnonymousNode.Create(NodeType.Unknown, "probe");
        using ARef<OffsetRecorder> file = ARef.FromRaw(new OffsetRecorder(node.Value));
        using ARef<OffsetRecorder> othersCount = file.Clone();
        OffsetRecorder recorder = file.Value;
        ThreadBase? secondThread = null;
        TestThread? second = null;
        recorder.DuringFirstRead = () =>
        {
            second = TestThread.Start(() =>
            {
                secondThread = ThreadBase.Current;
                Assert.Ok(recorder.Read(new byte[1]));
            });
            Assert.Eventually(() => secondThread?.AwaitedLock is not null || recorder.Offsets.Count > 1);
        };

        Assert.Ok(recorder.Read(new byte[5]));
        second!.Join();
        Assert.SequenceEqual([0L, 5L], recorder.Offsets.ToArray());
        Assert.Equal(6, recorder.Position);
    }

    private sealed class OffsetRecorder(Vnode node) : SeekableFile(node, OpenFlags.ReadOnly)
    {
        public List<long> Offsets { get; } = [];

        public Action? DuringFirstRead { get; set; }

        protected override Result<int> ReadFrom(long offset, ref IoTarget target)
        {
            Offsets.Add(offset);
            if (Offsets.Count == 1)
                DuringFirstRead?.Invoke();
            return target.Remaining;
        }
    }
}
