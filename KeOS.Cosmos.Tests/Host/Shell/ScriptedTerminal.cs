using System.Text;
using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Tests.Host.Drivers;

namespace KeOS.Cosmos.Tests.Host.Shell;

/// <summary>A terminal whose keys come from a script. It claims 20 columns, whatever its screen has.</summary>
internal sealed class ScriptedTerminal(int screenColumns = 20) : ILineTerminal
{
    public Queue<byte> Keys { get; } = new();

    public TestScreen Screen { get; } = new(screenColumns, rows: 12);

    public StringBuilder Output { get; } = new();

    public bool IsPasting { get; set; }

    public int Columns => 20;

    public byte? PeekByte() => IsPasting && Keys.TryPeek(out byte next) ? next : null;

    public byte ReadByte() => Keys.Dequeue();

    public void Type(string text) => Array.ForEach(Encoding.UTF8.GetBytes(text), Keys.Enqueue);

    public void Write(string text)
    {
        Output.Append(text);
        Screen.Write(text);
    }
}
