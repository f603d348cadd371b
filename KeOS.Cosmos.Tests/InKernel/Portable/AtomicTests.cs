using System.Numerics;

namespace KeOS.Cosmos.Tests.InKernel.Portable;

using KeOS.Cosmos.Testing;

internal static class AtomicTests
{
    [KernelTest]
    public static void AFlagIsOneByteAndStartsFalse()
    {
        var flags = new AtomicBool[3];
        Assert.False(flags[1].Load());
        flags[1] = true;
        Assert.SequenceEqual<byte>([0, 1, 0], System.Runtime.InteropServices.MemoryMarshal.AsBytes(flags.AsSpan()));
        flags[2].GetMut() = true;
        flags[1].Store(false);
        Assert.Equal((false, true), (flags[1].IntoInner(), flags[2].IntoInner()));
    }

    [KernelTest]
    public static void EveryOperationOnAFlagFollowsItsTruthTable()
    {
        foreach ((bool old, bool given) in new[] { (false, false), (false, true), (true, false), (true, true) })
        {
            var flag = new AtomicBool[1];
            Assert.Equal((old, given), (Reset().Swap(given), flag[0].Load()));
            Assert.Equal((old, old & given), (Reset().FetchAnd(given), flag[0].Load()));
            Assert.Equal((old, !(old & given)), (Reset().FetchNand(given), flag[0].Load()));
            Assert.Equal((old, old | given), (Reset().FetchOr(given), flag[0].Load()));
            Assert.Equal((old, old ^ given), (Reset().FetchXor(given), flag[0].Load()));
            Assert.Equal((old, !old), (Reset().FetchNot(), flag[0].Load()));
            Assert.Equal(
                (new(old == given, old), old == given ? !old : old),
                (Reset().CompareExchange(given, !old), flag[0].Load()));
            Assert.Equal(
                (new(given, old), old ^ given), (Reset().FetchUpdate(value => given ? !value : null), flag[0].Load()));

            ref AtomicBool Reset()
            {
                flag[0] = old;
                return ref flag[0];
            }
        }
    }

    [KernelTest]
    public static void IntegersOfEveryWidthGiveTheOldValueAndWrap()
    {
        Check<byte>();
        Check<short>();
        Check<int>();
        Check<uint>();
        Check<long>();
        Check<ulong>();
    }

    [KernelTest]
    public static void AnUpdateIsRetriedButAppliedOnce()
    {
        Atomic<int> value = 1;
        int calls = 0;
        Exchanged<int> outcome = value.FetchUpdate(old =>
        {
            if (calls++ == 0)
                value.Store(10);
            return old * 2;
        });
        Assert.Equal((new(true, 10), 20, 2), (outcome, value.Load(), calls));
    }

    [KernelTest]
    public static void ConcurrentChangesAreNeverLost()
    {
        const int Threads = 4;
        const int Rounds = 5001;
        Atomic<long> wide = 0;
        Atomic<short> narrow = 0;
        AtomicBool parity = false;
        TestThread.RunMany(Threads, _ =>
        {
            for (int i = 0; i < Rounds; i++)
            {
                wide.FetchAdd(1);
                narrow.FetchAdd(1);
                parity.FetchNot();
            }
        });
        Assert.Equal(
            (Threads * Rounds, Threads * Rounds, false), ((int)wide.Load(), (int)narrow.Load(), parity.Load()));
    }

    private static void Check<T>() where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
    {
        (T six, T three) = (T.CreateChecked(6), T.CreateChecked(3));
        Atomic<T> value = T.MaxValue;
        Assert.Equal(T.MaxValue, value.FetchAdd(T.One));
        Assert.Equal(T.MinValue, value.FetchSub(T.One));
        Assert.Equal(T.MaxValue, value.Swap(six));
        Assert.Equal(six, value.FetchAnd(three));
        Assert.Equal(six & three, value.FetchOr(T.One));
        Assert.Equal(three, value.FetchXor(six));
        Assert.Equal(three ^ six, value.FetchNand(three));
        Assert.Equal(~T.One, value.FetchNot());
        Assert.Equal(new(false, T.One), value.CompareExchange(six, three));
        Assert.Equal(new(true, T.One), value.CompareExchange(T.One, three));
        Assert.Equal(new(false, three), value.FetchUpdate(_ => null));
        Assert.Equal(three, value.IntoInner());
    }
}
