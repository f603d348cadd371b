using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// A spinlock that guards fields beside it. Its holder has interrupts masked, and may not allocate or sleep.
/// </summary>
internal sealed class RawSpinLock([CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    : LockBase(new SourceSite(file, line))
{
    private SpinWord _word;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RawSpinGuard Lock([CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        ThreadBase current = ThreadBase.Current;
        var site = new SourceSite(file, line);
        if (Checks.Enabled)
            RefuseToWaitForSelf(current, site);
        BeforeWaiting(current, site);
        _word.Enter(current);
        BecomeOwner(current, site);
        return new RawSpinGuard(this);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Release() => _word.Exit(StopOwning());
}
