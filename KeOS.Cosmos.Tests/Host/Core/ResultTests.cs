namespace KeOS.Cosmos.Tests.Host.Core;

public sealed class ResultTests
{
    [Fact]
    public void ZeroIsAValueAndNotAnError()
    {
        Result<long> result = 0;
        Assert.Equal(0, result.Value);
    }

    [Fact]
    public void TheValueOfAFailureIsABugThatNamesTheError()
    {
        Result<int> result = KernelError.NoSpace;
        Assert.Contains("NoSpace", Assert.Throws<KernelBugException>(() => result.Value).Message);
    }

    [Fact]
    public void AnErrorWithoutItsOwnTextIsSpelledOut() =>
        Assert.Equal("directory not empty", KernelError.DirectoryNotEmpty.Describe());
}
