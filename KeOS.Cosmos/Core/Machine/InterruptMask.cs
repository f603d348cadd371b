namespace KeOS.Cosmos.Core;

/// <summary>Keeps the thread on its CPU, with interrupts masked, until disposed.</summary>
internal readonly ref struct InterruptMask(ThreadBase thread)
{
    public void Dispose() => Interrupts.Pop(thread);
}
