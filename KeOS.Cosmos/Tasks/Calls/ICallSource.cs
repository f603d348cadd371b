namespace KeOS.Cosmos.Tasks;

/// <summary>A part of the base that brings a whole interface's calls.</summary>
internal interface ICallSource
{
    Abi Abi { get; }

    void AddCalls(SyscallTable table);
}
