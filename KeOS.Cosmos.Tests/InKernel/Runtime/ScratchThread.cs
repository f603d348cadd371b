using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Runtime;

/// <summary>Stale copies of a reference on a stack would keep it alive; an ended thread has no stack.</summary>
internal static class ScratchThread
{
    public static T OnAnotherStack<T>(Func<T> work)
    {
        T result = default!;
        AwaitEnd(KernelThread.Start("scratch", () => result = work()).Value);
        return result;
    }

    public static void AwaitEnd(KernelThread thread)
    {
        thread.Join();
        Assert.Eventually(() => thread.StackHeader == 0);
        Assert.Null(thread.Failure);
    }
}
