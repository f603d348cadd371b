using System.Diagnostics;
using System.Text.Json.Nodes;

namespace KeOS.Cosmos.Tests.Boot;

/// <summary>Plugs devices into a running machine, and pulls them out.</summary>
internal static class Plugging
{
    /// <summary>Gives QEMU's monitor a command as a person would type it, and returns what it prints.</summary>
    public static string Tell(this VirtualMachine machine, string line) =>
        (string)machine.Monitor.Execute("human-monitor-command", new JsonObject { ["command-line"] = line })!;

    /// <summary>The device is written as for QEMU's <c>-device</c>.</summary>
    public static void Plug(this VirtualMachine machine, string device) =>
        Assert.Equal("", machine.Tell($"device_add {device}"));

    public static void Pull(this VirtualMachine machine, string id) =>
        Assert.Equal("", machine.Tell($"device_del {id}"));

    /// <summary>Makes an image ready for a disk. QEMU may keep it open after a pull, so it is not locked.</summary>
    public static void AddImage(this VirtualMachine machine, string id, string path) => Assert.StartsWith(
        "OK", machine.Tell($"drive_add 0 \"if=none,id={id},format=raw,file.locking=off,file={path}\""));

    /// <summary>Repeats a command until its output has the text, and returns that output.</summary>
    public static string Await(this VirtualMachine machine, string command, string text)
    {
        for (var waited = Stopwatch.StartNew(); waited.Elapsed < machine.Serial.Patience; Thread.Sleep(100))
        {
            if (machine.Check(command) is var output && output.Contains(text, StringComparison.Ordinal))
                return output;
        }

        throw new UserException($"'{command}' never printed '{text}'. The log is:\n{machine.Check("dmesg")}");
    }
}
