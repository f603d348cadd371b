namespace KeOS.Cosmos.Syscalls;

/// <summary>Unmounts the disks and stops the machine. Each method returns only if the machine did not stop.</summary>
internal interface IShutdown
{
    Result PowerOff();

    Result Restart();
}
