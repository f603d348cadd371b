namespace KeOS.Cosmos.Tests.Boot.Processes;

/// <summary>A machine whose /data holds what <c>make test-disk</c> builds, shared by the tests of one class.</summary>
public sealed class ProgramDisk : IDisposable
{
    private readonly Scratch _scratch = new();

    public ProgramDisk()
    {
        new HostCommand("make", "-s", "-C", Workspace.PathOf("userprogs"), "test-disk").Run();
        Machine = Stock.Boot(_scratch.Disk(Tree));
    }

    public static string Tree => Workspace.PathOf("artifacts", "userprogs", "disk");

    internal VirtualMachine Machine { get; }

    public void Dispose()
    {
        Machine.Dispose();
        _scratch.Dispose();
    }
}
