namespace KeOS.Cosmos.X64;

/// <summary>How much of its slot a stack takes.</summary>
/// <param name="Pages">How many pages have frames.</param>
/// <param name="HiddenPages">How many of the lowest are unmapped for now: see <see cref="StackOverflow"/>.</param>
/// <param name="HasThrown">Whether an exception has been thrown for its overflow, and may still be on its way.</param>
internal record struct StackShape(ushort Pages, byte HiddenPages, bool HasThrown = false)
{
    public const byte ReservePages = 8;

    public static StackShape Smallest => For(ThreadMachinery.SmallestStack, hasReserve: false);

    public readonly ulong Bytes => (ulong)Pages * Va.PageSize;

    public readonly ulong HiddenBytes => (ulong)HiddenPages * Va.PageSize;

    public static StackShape For(int usableBytes, bool hasReserve)
    {
        byte reserve = hasReserve ? ReservePages : default;
        return new StackShape((ushort)(((usableBytes + Va.PageSize - 1) / Va.PageSize) + reserve), reserve);
    }
}
