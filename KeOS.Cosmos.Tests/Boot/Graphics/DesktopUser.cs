using System.Diagnostics;
using System.Text.Json.Nodes;
using KeOS.Cosmos.Tests.Boot.Drivers;

namespace KeOS.Cosmos.Tests.Boot.Graphics;

/// <summary>
/// Works the desktop with the PS/2 mouse and keyboard. Each holds only a few events, so this waits to see the effect of
/// one small step before it takes the next.
/// </summary>
internal sealed class DesktopUser(VirtualMachine machine)
{
    private const int LongestStep = 120;

    /// <summary>Where the pointer is taken to be.</summary>
    public (int X, int Y) Pointer { get; set; }

    /// <summary>Where the text of the terminal window starts.</summary>
    public (int X, int Y) Terminal { get; set; } = (44, 72);

    public void Read(string text) => ScreenText.WaitFor(machine, text, Terminal.X, Terminal.Y);

    public void Enter(string line)
    {
        string typed = "keos> ";
        foreach (char[] keys in line.Chunk(3))
        {
            machine.Monitor.Type(new string(keys));
            Read((typed += new string(keys)).TrimEnd());
        }

        machine.Monitor.Press("ret");
    }

    public void Click(int x, int y) => Drag(from: (x, y), to: (x, y));

    public void Drag((int X, int Y) from, (int X, int Y) to)
    {
        MoveTo(from);
        Send("btn", new() { ["button"] = "left", ["down"] = true });
        MoveTo(to);
        Send("btn", new() { ["button"] = "left", ["down"] = false });
    }

    public void See(Predicate<Screenshot> isRight) => Await(() => isRight(machine.Monitor.TakeScreenshot()));

    public void Await(Func<bool> isDone)
    {
        for (var waited = Stopwatch.StartNew(); !isDone(); Thread.Sleep(30))
        {
            if (waited.Elapsed > machine.Serial.Patience)
                throw machine.Serial.Failure("The machine never came to the state that was expected.");
        }
    }

    private void MoveTo((int X, int Y) place)
    {
        while (Pointer != place)
        {
            int right = Math.Clamp(place.X - Pointer.X, -LongestStep, LongestStep);
            int down = Math.Clamp(place.Y - Pointer.Y, -LongestStep, LongestStep);
            Send("rel", new() { ["axis"] = "x", ["value"] = right });
            Send("rel", new() { ["axis"] = "y", ["value"] = down });
            (int x, int y) = Pointer = (Pointer.X + right, Pointer.Y + down);

            // The arrow is white, with a black outline.
            See(screen => Enumerable.Range(2, 9).All(row =>
                (screen[x, y + row], screen[x + 1, y + row], screen[x + row, y + row]) == (0, 0xFFFFFF, 0)));
        }
    }

    private void Send(string type, JsonObject data) => machine.Monitor.Execute(
        "input-send-event", new() { ["events"] = new JsonArray(new JsonObject { ["type"] = type, ["data"] = data }) });
}
