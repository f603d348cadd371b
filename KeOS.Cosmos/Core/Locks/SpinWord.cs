using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>The bare spinlock inside the other locks and the scheduler: no guard, owner or order check.</summary>
internal struct SpinWord
{
    private Atomic<int> _taken;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enter(ThreadBase current)
    {
        Interrupts.Push(current);
        EnterMasked();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Exit(ThreadBase current)
    {
        ExitMasked();
        Interrupts.Pop(current);
    }

    /// <summary>For a caller that has masked interrupts itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EnterMasked()
    {
        if (!TryEnterMasked())
            Spin();
    }

    public bool TryEnterMasked() => _taken.Swap(1) == 0;

    public void ExitMasked() => _taken.StoreRelease(0);

    private void Spin()
    {
        // Reading first leaves the cache line shared while the holder works.
        while (_taken.Load() != 0 || !TryEnterMasked())
            Machine.Processor.Relax();
    }
}
