using System.Runtime.CompilerServices;
using KeOS.Cosmos.Runtime;

namespace KeOS.Cosmos.Tests.InKernel.Runtime;

internal static class DispatchTests
{
    private interface IScale
    {
        double Apply(long a, long b, long c, long d, long e, double x, double y);
    }

    [KernelTest]
    public static void AnInterfaceCallIsResolvedOnceForEachTypeAndKeepsItsArguments()
    {
        // More types than the compiler will test for inline.
        IScale[] scales =
        [
            new Times<byte>(),
            new Times<short>(),
            new Times<int>(),
            new Times<long>(),
            new Times<Int128>(),
            new Times<char>(),
        ];
        Assert.Equal(33 * 15.75, Sum(scales));

        long before = InterfaceDispatch.Misses;
        for (int round = 0; round < 1000; round++)
            Sum(scales);

        // Other threads may reach new call sites meanwhile, but not thousands.
        Assert.InRange(InterfaceDispatch.Misses - before, 0, 500);
    }

    [KernelTest]
    public static void VariantInterfacesAndGenericVirtualMethodsDispatch()
    {
        IEnumerable<object> words = new List<string> { "b", "a" };
        Assert.Equal(
            "a,b",
            string.Join(',', words.OrderBy(word => word.ToString(), StringComparer.Ordinal).Select(word => word)));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double Sum(IScale[] scales)
    {
        double sum = 0;
        foreach (IScale scale in scales)
            sum += scale.Apply(1, 2, 3, 4, 5, 0.5, 0.25);
        return sum;
    }

    private sealed class Times<T> : IScale
    {
        public double Apply(long a, long b, long c, long d, long e, double x, double y) =>
            Unsafe.SizeOf<T>() * (a + b + c + d + e + x + y);
    }
}
