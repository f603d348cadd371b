namespace KeOS.Cosmos.Ffs;

/// <summary>How the operation that holds the metadata lock is going.</summary>
internal struct OperationState
{
    public bool HasChanged;
    public bool HasEnded;
    public KernelError Failure;
    public string? Bug;
}
