using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Memory;

/// <summary>
/// One CPU's free frames, on a cache line of their own. Nobody waits for a cache: a thread that finds it busy, because
/// its user was preempted or moved, goes to the pool. So using one needs no interrupt masking.
/// </summary>
[StructLayout(LayoutKind.Sequential, Size = 128)]
internal struct FrameCache
{
    public FrameList Free;

    private Atomic<int> _busy;

    public bool TryEnter() => _busy.Swap(1) == 0;

    public void Exit() => _busy.StoreRelease(0);
}
