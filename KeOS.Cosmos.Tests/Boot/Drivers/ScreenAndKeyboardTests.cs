namespace KeOS.Cosmos.Tests.Boot.Drivers;

public sealed class ScreenAndKeyboardTests
{
    [Theory]
    [InlineData(false, "std")]
    [InlineData(false, "cirrus")]
    [InlineData(true, "std")]
    public void WithoutASerialPortTheScreenShowsThePromptAndTheKeyboardWorks(bool uefi, string card)
    {
        using var machine = new VirtualMachine(
            Stock.Shape with { Uefi = uefi, HasSerial = false, QemuArguments = ["-vga", card] });
        ScreenText.WaitFor(machine, "\nkeos>");

        string typed = "";
        foreach (char[] keys in "echo Hi $?".Chunk(3))
        {
            machine.Monitor.Type(new string(keys));
            ScreenText.WaitFor(machine, $"keos> {typed += new string(keys)}".TrimEnd());
        }

        machine.Monitor.Press("ret");
        ScreenText.WaitFor(machine, "keos> echo Hi $?\nHi 0\nkeos>");
        machine.Monitor.Press("up");
        machine.Monitor.Press("ctrl", "c");
        ScreenText.WaitFor(machine, "^C\nkeos>");
    }

    [Fact]
    public void TheScreenScrollsAndShowsAnEditorAndAPanic()
    {
        using VirtualMachine machine = Stock.Boot();
        machine.Enter("echo first line > /tmp/f; seq 200");
        machine.Serial.Expect(VirtualMachine.Prompt);
        ScreenText.WaitFor(machine, "\n198\n199\n200\nkeos>");

        machine.Enter("vi /tmp/f");
        Assert.StartsWith("first line\n~\n~\n", ScreenText.WaitFor(machine, "- /tmp/f 1/1"));
        machine.Serial.Send("dw:wq\n");
        machine.Serial.Expect(VirtualMachine.Prompt);
        ScreenText.WaitFor(machine, "\n200\nkeos> vi /tmp/f\nkeos>");
        Assert.Equal("line\n", machine.Check("cat /tmp/f"));

        // The last column and row are the screen's own.
        machine.Enter(@"echo -e '\e[2J\e[48;119Hжé€λ┌─╬▀▚▌\e[A'; sleep 1000");
        Assert.Equal($"{"",118}жé€λ┌─╬▀▚▌", ScreenText.WaitFor(machine, "  жé€λ┌─╬▀▚▌").Split('\n')[47]);
        machine.Serial.Send("\u0003");
        machine.Serial.Expect(VirtualMachine.Prompt);

        // A panic must show whatever a program has done to the screen.
        machine.Enter(@"echo -e '\e[?1049h\e[30m\e[1;2r'; crash panic");
        Assert.Contains("KERNEL PANIC: ", ScreenText.WaitFor(machine, "System halted."));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void AThousandKeysArriveInOrderUnderLoad(int cpus)
    {
        using VirtualMachine machine = Stock.Boot(new MachineShape { Cpus = cpus });
        machine.Check("sh -c 'while :; do :; done' &");
        machine.Check("cat /dev/zero | cat > /dev/null &");
        string text = new Random(cpus).GetString("abcdefghijklmnopqrstuvwxyz0123456789,./-=", 1000);

        // Eight keys fill the keyboard's own 16 bytes, with no pause between them.
        machine.Serial.Send("echo ");
        machine.Serial.Expect("echo ");
        foreach (char[] burst in text.Chunk(8))
        {
            machine.Monitor.Type(new string(burst));
            Assert.Equal("", machine.Serial.Expect(new string(burst)));
        }

        machine.Monitor.Press("ret");
        Assert.Equal($"\n{text}\n", machine.Serial.Expect(VirtualMachine.Prompt));
    }

    [Fact]
    public void TheFontHasEveryBoxAndBlockCharacter()
    {
        IEnumerable<string> shapes = Enumerable.Range(0x2500, 0xA0).Append(0xFFFD)
            .Select(letter => Convert.ToHexString(ScreenText.Font.GlyphOf(letter)));
        Assert.Equal(0xA0 + 1, shapes.Distinct().Count());
    }

    [Fact]
    public void ItBootsWithNoKeyboardControllerAndNoScreen()
    {
        using VirtualMachine machine =
            Stock.Boot(new MachineShape { HasPs2 = false, QemuArguments = ["-vga", "none"] });
        Assert.Contains("keyboard: no such device\n", machine.Check("dmesg"));
        machine.PowerOff();
    }
}
