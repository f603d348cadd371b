using System.Numerics;

namespace KeOS.Cosmos.Runtime;

/// <summary>Cell sizes: steps of 16 bytes up to 128, and then four steps for each doubling.</summary>
internal static class SizeClasses
{
    public const int Count = 32;
    public const int Largest = 8192;

    private const int LinearCount = 8;
    private const int LinearStep = 16;
    private const int LinearEndLog = 7;

    public static int Of(uint size)
    {
        if (size <= LinearCount * LinearStep)
            return (int)(size - 1) / LinearStep;
        int log = BitOperations.Log2(size - 1);
        return LinearCount + ((log - LinearEndLog) * 4) + (int)((size - 1) >> (log - 2) & 3);
    }

    public static uint SizeOf(int sizeClass) => sizeClass < LinearCount
        ? (uint)(sizeClass + 1) * LinearStep
        : (uint)(5 + ((sizeClass - LinearCount) % 4)) << (LinearEndLog - 2 + ((sizeClass - LinearCount) / 4));
}
