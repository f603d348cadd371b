using KeOS.Cosmos;

namespace Toolbox;

/// <summary>The build finds the extensions by their attributes, so the kernel itself need not name them.</summary>
internal sealed class ToolboxKernel : Kernel
{
    protected override void Run() => RunShell();

    private static void Main() => new ToolboxKernel().Start();
}
