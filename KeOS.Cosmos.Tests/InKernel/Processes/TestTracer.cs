using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Processes;

/// <summary>Lets a test run its own code on a program's thread, around each call.</summary>
internal sealed class TestTracer(Action<UserThread> entering, Action<UserThread, long>? returned = null) : ICallTracer
{
    public void Entering(UserThread thread) => entering(thread);

    public void Returned(UserThread thread, long result) => returned?.Invoke(thread, result);

    public void Signalled(UserThread thread, in SignalInfo info)
    {
    }

    public void Left(UserThread thread)
    {
    }
}
