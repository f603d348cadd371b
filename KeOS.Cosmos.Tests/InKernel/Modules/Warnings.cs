using System.Text;

namespace KeOS.Cosmos.Tests.InKernel.Modules;

/// <summary>Keeps the kernel's warnings off the console, for a test that provokes them.</summary>
internal sealed class Warnings : IDisposable
{
    private readonly StringBuilder _collected = new();

    public Warnings() => Log.DivertWarnings(_collected);

    public string Text => _collected.ToString();

    public bool IsEmpty => _collected.Length == 0;

    public void Dispose() => Log.DivertWarnings(null);
}
