using System.Runtime.CompilerServices;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>The kernel's own runtime, as the parts below it see it.</summary>
internal sealed unsafe class KernelRuntime : IRuntime
{
    public void ShrinkHeap()
    {
        Collector.Collect(isMemoryShort: true);
        ThreadStacks.Trim();
    }

    public void ScanOwnStack() => Stacks.ScanOwn();

    public void ThreadIsEnding() => ThreadPlugs.OnThreadExiting();

    public string Describe(Delegate method)
    {
        // For a static method, the delegate calls a thunk, and keeps the method's own address in its other word.
        nint address = Data(method) != 0 ? Data(method) : Code(method);
        return Multiboot.Symbols.Name((ulong)address, withLine: true);
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_functionPointer")]
    private static extern ref nint Code(Delegate method);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_extraFunctionPointerOrData")]
    private static extern ref nint Data(Delegate method);
}
