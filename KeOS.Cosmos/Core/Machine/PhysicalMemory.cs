using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// RAM as bounds-checked spans. Trusted: the machine promises that the window maps all of it for good.
/// </summary>
internal static unsafe class PhysicalMemory
{
    private static byte* s_window;
    private static ulong s_size;

    public static void Initialize(byte* window, ulong size)
    {
        s_window = window;
        s_size = size;
    }

    public static Span<byte> Bytes(Pa start, int length) => Array<byte>(start, length);

    public static Span<T> Frame<T>(Pa start) where T : unmanaged => Array<T>(start, Va.PageSize / sizeof(T));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<T> Array<T>(Pa start, int count) where T : unmanaged
    {
        if (start.Value >= s_size || (ulong)(uint)count * (ulong)sizeof(T) > s_size - start.Value)
            KernelBugException.Throw("A physical address lies outside memory.");
        return new Span<T>(s_window + start.Value, count);
    }
}
