using System.Runtime.InteropServices;
using KeOS.Cosmos.Runtime;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Runtime;

/// <summary>
/// A collection that has marked all that the static fields lead to, and waits before it scans the stacks. One older
/// object, the victim, is white, and only a weak handle leads to it.
/// </summary>
internal sealed class HeldCollection : IDisposable
{
    private GCHandle _victim;

    public HeldCollection()
    {
        var (made, mayLetGo) = (new Semaphore(0), new Semaphore(0));
        KernelThread keeper = KernelThread.Start("keeper", () =>
        {
            object victim = new();
            _victim = GCHandle.Alloc(victim, GCHandleType.Weak);
            made.Release();
            mayLetGo.Acquire();
            GC.KeepAlive(victim);
        }).Value;
        made.Acquire();
        RunUpTo(MarkingStage.Stacks);
        mayLetGo.Release();
        ScratchThread.AwaitEnd(keeper);
    }

    /// <summary>Null if a collection has freed it.</summary>
    public object? Victim => _victim.Target;

    public static unsafe bool IsWhite(object target) => !Marker.IsAlive(RawObject.Of(target));

    public static void RunUpTo(MarkingStage stage)
    {
        Marking.HeldBefore = stage;
        while (Marking.Reached != stage)
            Collector.TryStep(Collector.Count + 1);
    }

    public static void Finish()
    {
        Marking.HeldBefore = null;
        GC.Collect();
    }

    public void Dispose()
    {
        Finish();
        _victim.Free();
    }
}
