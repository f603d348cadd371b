namespace KeOS.Cosmos.Tests.Boot.Runtime;

// Drives the commands of Everyday/Kernel/SystemCommands.cs.
public sealed partial class EverydayTests
{
    private readonly VirtualMachine _machine = kernel.Machine;

    [Fact]
    public void TheWindowIsTheOneThatWasTypedAtLast()
    {
        Assert.Contains("(9, 6) (3, 7) 80x24.", _machine.Check("window"));
        Assert.Contains("\e]0;a title\a", _machine.Serial.Transcript);
        _machine.Check("stty rows 40 cols 100");
        Assert.Contains("(9, 6) (3, 7) 100x40.", _machine.Check("window"));

        string screen = System.Text.RegularExpressions.Regex.Replace(
            _machine.Check("dmesg"), @"(?s).* (\d+) columns, (\d+) rows.*", "$1x$2");
        _machine.Monitor.Type("window\n");
        _machine.Serial.Expect($"(9, 6) (3, 7) {screen}.");
        _machine.Serial.Expect(VirtualMachine.Prompt);
        Assert.Contains(" 100x40.", _machine.Check("window"));
    }

    [Fact]
    public void ABeepSoundsAtItsFrequency()
    {
        Assert.Contains("refused frequency", _machine.Check("beep"));

        // The speaker gives a square wave, whose runs of equal samples are half a period long.
        byte[] sound = File.ReadAllBytes(kernel.Recording);
        int[] edges = [.. Enumerable.Range(20, (sound.Length / 4) - 20)
            .Where(sample => (sound[(4 * sample) + 1] < 0x80) != (sound[(4 * sample) - 3] < 0x80))];
        Assert.InRange(edges.Zip(edges.Skip(1)).Count(run => run.Second - run.First == 44100 / 441 / 2), 50, 2000);
    }

    [Fact]
    public void KeysReadAsOnTheDesktop()
    {
        _machine.Enter("keys");
        _machine.Serial.Expect("ready False False");
        _machine.Serial.Send("\u0003");
        _machine.Serial.Expect("refused ControlC");
        _machine.Serial.Send("ab\e[Dc\u007fd\r\n");
        _machine.Serial.Expect("now keys");
        _machine.Serial.Send("\u0003\e[AZ\r");
        Assert.Contains(
            "abd C/3/Control UpArrow/0/None Z/90/Shift Enter/13/None", _machine.Serial.Expect(VirtualMachine.Prompt));
    }

    [Fact]
    public void DnsAsksTheNameServer()
    {
        Assert.Equal("192.0.2.7\n192.0.2.7\n", _machine.Check("resolve known.test"));
        Assert.Equal("HostNotFound\n", _machine.Check("resolve other.test"));
    }

    [Fact]
    public void EndlessRecursionNamesItsLineAndThePromptComesBack()
    {
        Assert.Matches(
            @"StackOverflowException[\s\S]*SystemCommands\.Descend \(SystemCommands\.cs:\d+\)",
            _machine.Run("recurse").Output);
        Assert.Contains("still here", _machine.Check("echo still here"));
    }

    [Fact]
    public void FillingTheHeapNamesItsLineAndThePromptComesBack()
    {
        using var machine = VirtualMachine.Boot(new MachineShape { Iso = kernel.Iso, MemoryMiB = 128 });
        for (int round = 0; round < 2; round++)
        {
            Assert.Matches(
                @"OutOfMemoryException[\s\S]*SystemCommands\.Accumulate \(SystemCommands\.cs:\d+\)",
                machine.Run("accumulate").Output);
            Assert.Equal("still here\n", machine.Check("/bin/echo still here"));
        }
    }

    [Fact]
    public void ExitSwitchesOffAndKeepsWhatWasWrittenToAMappedFile()
    {
        using var scratch = new Scratch();
        var shape = new MachineShape { Iso = kernel.Iso, Drives = [new Drive(scratch.Disk())] };
        using (var first = VirtualMachine.Boot(shape))
        {
            first.Enter("leave");
            first.Serial.Expect("leaving with 3");
            first.WaitForExit();
        }

        using var second = VirtualMachine.Boot(shape);
        Assert.Equal("older", second.Check("cat /data/mapped").Trim());
    }
}
