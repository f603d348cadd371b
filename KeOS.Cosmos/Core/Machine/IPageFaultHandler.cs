namespace KeOS.Cosmos.Core;

/// <summary>Makes a user address accessible.</summary>
internal interface IPageFaultHandler
{
    /// <summary>Runs on the faulting thread with interrupts on, and may sleep. Success retries the access.</summary>
    Result HandleFault(Va address, MemoryAccess access);
}
