using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Processes;

/// <summary>A program that a <see cref="Sandbox"/> has started.</summary>
internal sealed class TestProgram(Sandbox sandbox, Process process, byte[] outputName)
{
    public Process Process => process;

    /// <summary>What it has written so far to descriptors 1 and 2.</summary>
    public string Output => sandbox.Read(outputName);

    public (int Status, string Output) Wait() => (Assert.Ok(process.WaitForExit(Deadline.Never)), Output);
}
