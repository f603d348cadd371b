namespace KeOS.Cosmos.Tasks;

/// <summary>Where a thread is in its life.</summary>
internal enum KernelThreadState
{
    Ready,
    Running,
    Sleeping,
    Exited,
}
