fn main() -> Result<(), xslc_compiler::CompileError> {
    xslc_compiler::Compiler::new().build("receipt.xsl", "receipt")
}
